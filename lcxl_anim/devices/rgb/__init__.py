"""The RGB Launchpads: MK2, Pro, X, Mini MK3 and Pro MK3."""
