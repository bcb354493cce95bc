"""The papers' models, one to a file, each stated as a problem for the kernel."""
