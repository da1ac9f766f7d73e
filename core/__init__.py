"""What every app uses: numbers, formats, form fields, errors, template tags and the guard against stale pages."""
