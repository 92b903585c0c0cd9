"""`feedin workbench`: two Dash pages in the browser, over the public Python interface.

Start at `server`. `tariff_page` is the what-if page, `plant_page` a plant's finance, and
`components` holds what both are built from.
"""
