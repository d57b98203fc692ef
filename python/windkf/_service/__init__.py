"""The live service: readings in and forecasts out over ZeroMQ, and ROSCO's farm interface."""
