"""The loop over an episode's frames, around the decoders of `collision` and `fading`."""
