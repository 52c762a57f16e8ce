//! The example in the library's documentation.

include!("../src/example.rs");

#[test]
fn the_example_runs() {
    main().unwrap();
}
