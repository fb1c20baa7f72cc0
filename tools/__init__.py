"""Scripts that make the manual's reference and its pictures. They are not part of the installed package."""
