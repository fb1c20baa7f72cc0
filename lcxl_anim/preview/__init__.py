"""The terminal, the picture and the panel, all drawn from an emulator's state and the model's geometry."""
