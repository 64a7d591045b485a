"""The experiments of Siregar, Takagi and Zhang (2001), repeated on the reconstructions."""
