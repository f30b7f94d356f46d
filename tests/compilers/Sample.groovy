package sample

import groovy.transform.Canonical
import groovy.transform.CompileStatic

@Canonical
class Person {
    String name
    int age
}

class Sample extends Exception {
    Sample(message) { super(message) }

    def describe(value, List items) {
        def size = value?.size() ?: 0
        items.each { println it }
        switch (size) {
            case 1: return "one $value"
            default: return null
        }
    }

    @CompileStatic
    int total(String text, int[] items) {
        int sum = 0
        for (int item : items) sum += item
        try { return (text?.length() ?: 0) + sum + text.length() } finally { println sum }
    }

    @CompileStatic
    int remainder(int n) {
        int zero = 0
        return n % zero // bug division-by-zero
    }
}
