"""From sound to transmissions: finding tones, following them, and measuring their keying."""
