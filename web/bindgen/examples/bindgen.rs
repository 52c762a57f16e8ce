//! Writes the JavaScript that calls a WebAssembly module. The `wasm-bindgen` command does the same,
//! but takes several times as long to compile.
//!
//! It is an example and no binary, because `cargo install --git` refuses to choose between two
//! packages that have binaries.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let [module, folder] = &Vec::from_iter(std::env::args_os().skip(1))[..] else {
        return Err("usage: bindgen MODULE FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    Ok(bindgen.input_path(module).web(true)?.typescript(true).omit_default_module_path(true).remove_name_section(true).generate(folder)?)
}
