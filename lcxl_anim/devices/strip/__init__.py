"""LED strips, matrices and stage lamps on the network, which speak DDP, sACN or Art-Net. All are called strips here."""
