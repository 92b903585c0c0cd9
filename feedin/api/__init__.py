"""The public Python interface. Each call imports late, so that a short command stays short."""
