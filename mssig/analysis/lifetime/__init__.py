"""What is measured in time: survival, means, states and the reliability decomposition."""
