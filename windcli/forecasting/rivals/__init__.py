"""Other libraries' forecasters. Each library is imported only when its model is used."""
