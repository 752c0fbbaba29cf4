' For the self-test: whether this Excel does what XlalmCells hopes for.
Option Explicit

Public Function XLALM_PROBE(ByVal subject As String) As Variant
    Dim holds As Boolean, pair As Variant
    On Error Resume Next
    Select Case subject
        Case "escape"
            XlalmKeepEscape
            holds = Application.EnableCancelKey = xlDisabled
        Case "status"
            XlalmShowStatus "xlalm"
            holds = CStr(Application.StatusBar) = "xlalm"
            XlalmShowStatus False
        Case "array"
            ' The self-test enters this in two cells of a row, which is too few rows.
            ReDim pair(0 To 1, 0 To 0)
            pair(0, 0) = "whole"
            XlalmMarkIfCutShort pair
            holds = pair(0, 0) <> "whole"
    End Select
    XLALM_PROBE = IIf(holds, "yes", "no")
End Function
