' What a formula asks of Excel. Versions differ, so each of these does nothing if it is refused.
Option Explicit
Option Private Module

Private Const FORMULA_CELLS As Long = -4123
Private Const ERROR_VALUES As Long = 16

' Esc is for Python, which watches the key. VBA would break into the macro. Excel resets this.
Public Sub XlalmKeepEscape()
    On Error Resume Next
    Application.EnableCancelKey = xlDisabled
End Sub

Public Sub XlalmShowStatus(ByVal status As Variant)
    On Error Resume Next
    Application.StatusBar = status
End Sub

' Excel may call a function before its inputs. A formula's cell is empty only until it has run.
Public Function XlalmIsUncalculated(ByVal block As Object) As Boolean
    Dim values As Variant, formulas As Variant, down As Long, across As Long
    On Error GoTo Unknown
    values = block.Value2
    formulas = block.Formula
    If Not IsArray(values) Then
        XlalmIsUncalculated = IsEmpty(values) And Left$(formulas, 1) = "="
        Exit Function
    End If
    For down = LBound(values, 1) To UBound(values, 1)
        For across = LBound(values, 2) To UBound(values, 2)
            If IsEmpty(values(down, across)) Then
                If Left$(formulas(down, across), 1) = "=" Then XlalmIsUncalculated = True
            End If
        Next across
    Next down
Unknown:
End Function

' An array formula keeps its size, and would hide a new row. The notice replaces the first heading.
Public Sub XlalmMarkIfCutShort(ByRef answer As Variant)
    Dim place As Object, nRows As Long, nColumns As Long
    On Error GoTo Unknown
    Set place = Application.Caller
    If place.Rows.Count * place.Columns.Count = 1 Or HasSpilled(place) Then Exit Sub
    nRows = UBound(answer, 1) - LBound(answer, 1) + 1
    nColumns = UBound(answer, 2) - LBound(answer, 2) + 1
    If nRows > place.Rows.Count Or nColumns > place.Columns.Count Then
        answer(LBound(answer, 1), LBound(answer, 2)) = "CUT SHORT. Select " & nRows & _
            " rows by " & nColumns & " columns, and enter the formula again."
    End If
Unknown:
End Sub

Private Function HasSpilled(ByVal place As Object) As Boolean
    On Error Resume Next
    HasSpilled = place.Cells(1, 1).HasSpill
End Function

' A file that was saved without xlalm holds errors, which Excel has no cause to calculate again.
Public Sub XlalmRetryFailed(ByVal sheet As Object)
    ' It is an error to find no such cell.
    On Error Resume Next
    sheet.UsedRange.SpecialCells(FORMULA_CELLS, ERROR_VALUES).Dirty
End Sub
