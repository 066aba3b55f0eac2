//! SEG-Y files.
