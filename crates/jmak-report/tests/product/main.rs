//! The `jmak` command and the library, used as people use them.

mod bad_specs;
mod commands;
mod figures;
mod library;
mod measurements;
mod output_folder;
mod review;
mod studies;
mod support;
