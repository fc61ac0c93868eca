"""What a pass can fold its batches into."""
