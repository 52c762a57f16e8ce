// The types of all that the engine takes and gives. They are made from those in Rust.

export type * from "../../generated/whilst";
