"""Scripts that make the generated parts of the manual. The Makefile says how to run each."""
