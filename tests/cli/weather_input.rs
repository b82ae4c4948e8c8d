//! weather_input
