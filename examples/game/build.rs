fn main() -> Result<(), dstruct_build::Error> {
    dstruct_build::Config::new().leaves("Enemy").generate(&["trees/enemies.dstruct"])
}
