"""Figures. Each module draws one family of them; `style` holds what they share."""
