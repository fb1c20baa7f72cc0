"""The previews: the terminal, pictures and the panel. All are drawn from an emulator's state and a model's geometry."""
