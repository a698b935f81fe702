"""What the algorithms share: variation, ranking and survival."""
