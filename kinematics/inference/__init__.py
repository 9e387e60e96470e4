"""The statistics beneath a fit and a diagnosis. No sentence for users is written here."""
