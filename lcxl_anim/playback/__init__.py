"""Running users' code: loading and watching files, keeping layers and their versions, and containing errors."""
