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
<UserDecryptKey xsi:type="KeyContentType">0472b34ce26f98d61fc7e94abecb659be255b01839d82ad9b5b14e48714069d14590727537600fa0cd736bff8ba736d85873af964e474e9ea5878f225848fa3c24a908843859d0c70b9160a3ab13f36d69f7cb4a5f150da15017c53391a52103a6b7eabdd561b6036ded543fdf93f346bd46467ae0e559198646210efce35898ba0a190c76fb3dc02f0c556195a6e6a250d0061744300841ca352e2818e8f1ea7b87b8b0915c506cba3556c6a48677b30bba6675a02b5373f2d4112a1ff6fb927521b1e414301ca14b4db53637f88378ee15a72aa6d52577181ba243bfe43bd9c769023898578222455b4f6167f100a3db0b12b6d15bd29e4f24302bba4d140a94</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">f9e21e7f44d7b9a2580e44b61b131c5db8de45e490b2161a4caa004141e1cb8a</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">045d9834597bbab74f75213011a9a02aeb48c0d0754eb92b1eb4ef3251f50ee13522749e301df47055fec4f11e3161a708f0f0bdc4db87760ab172b7b71fa92b9c</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
