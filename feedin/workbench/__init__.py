"""The workbench: Dash pages over the public Python interface."""
