from django import forms

from delivery.models import Settlement


class ChoiceForm(forms.Form):
    offer_id = forms.IntegerField()
    choice = forms.TypedChoiceField(choices=Settlement.Choice.choices, coerce=Settlement.Choice)
