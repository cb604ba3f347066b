//! Jobs: the stages in order, over many inputs.
