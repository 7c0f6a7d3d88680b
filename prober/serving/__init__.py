"""What the protocol fronts and the engines behind them agree on."""
