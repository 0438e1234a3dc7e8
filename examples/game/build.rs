fn main() -> Result<(), dstruct_build::Error> {
    dstruct_build::generate("trees")
}
