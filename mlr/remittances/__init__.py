"""What plans owe and have paid."""
