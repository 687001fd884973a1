"""The anomaly rules, the repairs that they suggest, and the stewards' decisions on them."""
