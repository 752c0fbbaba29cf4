' Tells whether a formula is being tried out by the Function Wizard, which does so at each edit.
Option Explicit
Option Private Module

Private Declare PtrSafe Function GetActiveWindow Lib "user32" () As LongPtr
Private Declare PtrSafe Function FindWindowExA Lib "user32" (ByVal parent As LongPtr, _
    ByVal after As LongPtr, ByVal className As String, ByVal caption As String) As LongPtr

' In any doubt the answer is no, and the formula is calculated.
Public Function XlalmInWizard() As Boolean
    Dim commandsAreOff As Boolean, dialogHasBoxes As Boolean
    On Error GoTo Unknown
    ' Neither sign is enough: commands are off while a file opens, and Replace has boxes too.
    dialogHasBoxes = FindWindowExA(GetActiveWindow(), 0, "EDTBX", vbNullString) <> 0
    If Not dialogHasBoxes Then Exit Function
    commandsAreOff = Not Application.CommandBars("Standard").Controls(1).Enabled
    XlalmInWizard = commandsAreOff
    Exit Function
Unknown:
    XlalmInWizard = False
End Function
