"""The numbers in the protocol of the red and green controllers."""

# An LED's velocity is 16 * green + red, each in 0-3, plus one of these flags. With no flag, only the buffer that is
# being updated is written.
BOTH_BUFFERS = 0x0C  # Write the colour to both buffers.
FLASHING = 0x08  # Write the colour to one buffer, and clear the LED in the other.

# These are values of CC 0, which controls the whole device.
RESET = 0x00
XY_LAYOUT = 0x01
DRUM_LAYOUT = 0x02
FLASH_ON = 0x20  # Show the buffer in which flashing LEDs are lit.
FLASH_OFF = 0x21  # Show the buffer in which they are dark.
FLASH_TIMER = 0x28  # Let the device's own timer alternate between the two.
# Each of these two also copies the buffer that it shows into the other, so the next frame need only send its changes.
SHOW_BUFFER_0 = 0x34
SHOW_BUFFER_1 = 0x31
TEST_LEVELS = {"low": 0x7D, "medium": 0x7E, "full": 0x7F}  # Each lights every LED.

# Only the Launchpads have these.
RAPID_UPDATE = 0x92  # The status byte of a message that sets the two LEDs at a cursor, and moves the cursor on.
LOW_DUTY_CYCLE = 0x1E  # The CC that sets a duty cycle whose numerator is 1-8.
HIGH_DUTY_CYCLE = 0x1F  # The CC for numerators of 9-16.

# Only the Launch Controls have these SysEx commands, and templates.
SELECT_TEMPLATE = 0x77
SET_LEDS = 0x78
SET_TOGGLE = 0x7B
FACTORY_TEMPLATE = 8  # The first of the factory templates, which are 8-15.
