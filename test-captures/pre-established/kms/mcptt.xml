<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:mcptt@example.org</UserUri>
<UserID>1bXI87CnGiFxowTxFcIA/JcXJdg+k7avSZVGHZzW/Ts=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">04219bab30d27c349083f3b0a95ce34d707ddb4bf22e9f8522405efd8094fced46ac1bff86e0e0893e4b6d1f0a7f24ffbce1f018f0d973c50699fde35697376775015df12f6b78e150fd1fadaadfe85d11d487dccf1174def132754acce758338470a9a81975861572171cd62142ac3464c0a6d01c01502627f90f3fea1ab0f6323a9d35cd2b72fc6082af2443de439226df4f6856e2873040fddee5e65d31d51b350260ad52f1ada91a174cdc48737dd20ac002c1e935bb65b7776c9b992eae0876241c7070db45cff2005f2cfd2a449f23e622a971308dce4c951ee9cd9f64b5d6bbb78e7c299e13226a8bb07c6b0d96e5e58e4ce81d24668365f06c46235e2b</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">d835ae9ca59624413f08583612065f9a51b9808ebfe3ae8f525ca56e00246103</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04f065e977cf535ba4a585a51c6984f7bc117537bb3269b0805fdcdd58bdfe8aed9859a8c77d2d541000467d3df656c51a60e0a5e2c5b455b3e9d328a359b670c8</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
