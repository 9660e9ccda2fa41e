"""One module for each promise. None of them imports the library."""
