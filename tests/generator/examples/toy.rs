//! Prints the Toy program of a seed: `cargo run -p holds-generator --example toy 7`.

fn main() -> Result<(), &'static str> {
    let seed = std::env::args().nth(1).and_then(|seed| seed.parse().ok());
    print!("{}", holds_generator::toy_program(seed.ok_or("expected a seed, such as 7")?));
    Ok(())
}
