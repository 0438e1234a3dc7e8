fn main() -> std::process::ExitCode {
    dstruct_lsp::main()
}
