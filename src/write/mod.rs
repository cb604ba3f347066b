//! Writers. Each turns a result into the bytes of one format.
