//! The language server again, since a wheel holds the programs of one package.

fn main() -> std::process::ExitCode {
    dstruct_lsp::main()
}
