"""The reader for NetCDF, which follows the Climate and Forecast (CF) conventions."""
