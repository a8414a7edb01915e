"""What the packages above `unigrad` share. Nothing here loads the compiler."""
