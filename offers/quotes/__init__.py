"""The instant quote: what a request would get from the airtime that is still unsold."""
