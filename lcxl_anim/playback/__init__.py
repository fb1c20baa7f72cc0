"""Running users' code: loading and watching files, layers and their versions, and guarding."""
