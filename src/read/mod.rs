//! Readers. Every oddity of a file format ends here.
