"""What every app uses: numbers, formats, form fields, errors and template tags. It has no models."""
