"""One controller's wire: finding, opening, setting up, pacing, losing and regaining it."""
