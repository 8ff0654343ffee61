"""`climinfer inspect`: what files hold, and a dataset entry for them."""
