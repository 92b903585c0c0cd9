"""A PV plant: its cost, yield, reliability, safety and LCOE. Nothing here touches the store."""
