"""The models of other tools: emulated labs and traffic simulators."""
