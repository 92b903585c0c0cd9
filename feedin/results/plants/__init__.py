"""Plant designs, and their results at each quarter's costs, rates and tariff."""
