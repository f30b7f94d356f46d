//! Tests of the whole product: class files in, reports and exit statuses out.

mod assembler;
mod bytecode;
mod call_graphs;
mod combinators;
mod command_line;
mod compilers;
mod dataflow;
mod fuzz;
mod golden;
mod hierarchy;
mod inputs;
mod jvm;
mod marks;
mod model_bodies;
mod models;
mod models_on_the_jvm;
mod numeric_domains;
mod relational_domains;
mod replay;
mod rules;
mod running;
mod selection;
mod size;
mod value_and_type_domains;
mod verify;
mod whole_programs;
