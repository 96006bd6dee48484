"""What an application says of itself outside its code: how it starts, what it uses, and its settings."""
