"""The live service: readings in over ZeroMQ, OPC UA and ROSCO's farm interface, forecasts out, and a page to watch."""
